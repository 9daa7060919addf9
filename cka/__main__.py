"""The entry point. Ctrl-C is quiet from the start, so neither this nor the package imports anything before."""


def main() -> None:
    try:
        import os
        import signal

        # An exception in the midst of an import may be printed, or wrapped in another. Nothing needs tidying yet.
        usual = signal.getsignal(signal.SIGINT)
        if usual is signal.default_int_handler:
            signal.signal(signal.SIGINT, lambda *_: os._exit(130))
        from cka import cli

        signal.signal(signal.SIGINT, usual)
        cli.main()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
