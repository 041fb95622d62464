"""`python -m hdverify`."""

from hdverify.cli import main

if __name__ == "__main__":
    main()
