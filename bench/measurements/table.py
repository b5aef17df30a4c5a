"""Markdown tables, printed a row at a time as the figures come in."""


def begin(title: str, *headings: str) -> None:
    print(f"\n## {title}\n")
    row(*headings)
    row("---", *["--:"] * (len(headings) - 1))


def row(name: str, *cells: str | float) -> None:
    figures = [cell if isinstance(cell, str) else f"{cell:.2f}" if cell < 10 else f"{cell:.1f}" for cell in cells]
    print(f"| {name:<22} | {' | '.join(f'{figure:>12}' for figure in figures)} |", flush=True)
