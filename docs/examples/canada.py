"""The last 545 trading days of a file of the Bank of Canada's zero-coupon yield curves."""

from application import analyse, parse_arguments

from fdlongmem.datasets import read_curves

if __name__ == "__main__":
    arguments = parse_arguments(__doc__, "yields")
    curves = 100 * read_curves(arguments.yields).tail(545)
    figure, rainbow = analyse(curves, "Canada", arguments)
    rainbow.set(xlabel="maturity (years)", ylabel="yield (%)")
    figure.savefig(arguments.figures / "canada.png", dpi=100)
