"""`python -m mblas` is the `mblas` command."""

from ._command import main

raise SystemExit(main())
