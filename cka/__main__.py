"""The entry point. Ctrl-C is quiet from the start, while the command is still being imported."""


def main() -> None:
    try:
        from cka import cli
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    cli.main()


if __name__ == "__main__":
    main()
