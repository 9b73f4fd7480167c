"""Swedish mortality, from the Human Mortality Database's Mx_1x1.txt and Exposures_1x1.txt."""

from application import analyse, parse_arguments

from fdlongmem.datasets import read_hmd

if __name__ == "__main__":
    arguments = parse_arguments(__doc__, "rates", "exposures")
    for sex in ("female", "male"):
        curves = read_hmd(arguments.rates, arguments.exposures, sex=sex)
        figure, rainbow = analyse(curves, f"Sweden, {sex}", arguments)
        rainbow.set_ylabel("log death rate")
        figure.savefig(arguments.figures / f"sweden-{sex}.png", dpi=100)
