Analysis = analyze = None
