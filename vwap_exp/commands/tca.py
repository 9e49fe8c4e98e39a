"""vwap-tca: what a user's own fills cost, and what a policy would have done."""

from vwap_exp.commands._orders import run_study


def main() -> None:
    run_study("tca")


if __name__ == "__main__":
    main()
