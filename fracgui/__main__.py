"""Where the command starts."""

from fracgui.importing import lasting_imports


def start() -> None:
    with lasting_imports():
        from fracgui.cli.main import main
    main()


if __name__ == "__main__":
    start()
