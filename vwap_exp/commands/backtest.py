"""vwap-backtest: parent orders under a policy, beside the static curve and TWAP."""

from vwap_exp.commands._orders import run_study


def main() -> None:
    run_study("backtest")


if __name__ == "__main__":
    main()
