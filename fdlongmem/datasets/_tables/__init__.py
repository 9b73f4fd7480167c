"""The stages that take a file to curves: source, cells, layout, numbers, then reshaping."""
