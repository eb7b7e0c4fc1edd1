"""Help as plain text in groups. Typer's own shows Python's types, and cuts long flags short."""

from typing import Any

from typer.core import TyperCommand

_FLAG_COLUMN = 26  # a longer flag has its text on the next line


class GroupedHelp(TyperCommand):
    """Click's classes are typed as Any, since newer releases of Typer keep them private."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each for each in self.params if each.param_type_name == "argument"]
        return [*(str(each.metavar) for each in arguments), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        parameters: list[Any] = self.get_params(ctx)
        for each in parameters:
            if each.param_type_name == "argument":
                groups["Arguments"].append((each.metavar, each.help))
            else:
                title = getattr(each, "rich_help_panel", None) or "Options"
                groups.setdefault(title, []).append(each.get_help_record(ctx))
        for title, rows in groups.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=_FLAG_COLUMN)
