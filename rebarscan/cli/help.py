"""A command's help, with its options in groups."""

from typing import Any

from typer.core import TyperCommand

_GROUPS = {
    "Most used": "--out --fy --fu --agt --bond-stress --loaded --units --group-by --against --table --verbose --help",
    "The original size, if the bar is worn all over": "--original-mass --mass-per-length --before --reference "
    "--diameter --nominal-area --nominal-rule",
    "More on the steel": "--steel-curve --fy-std --modulus --gauge --bar-surface",
    "The steel's tensile test": "--test-area --test-gauge --test-stress --test-strain --test-values",
    "The concrete and the member": "--fc --fcm --fck --unyielded-length --member-length --block-length",
    "Checks on the scan": "--scanner --weighed-mass",
    "Corrections": "--yield-zone --exclude --station-min --station-max --radius-min --radius-max --keep-corrections "
    "--no-trim-file",
    "Slices": "--axis --slice-step --angles --min-circularity",
    "Reports": "--title --project --author --checker --columns --figures --ply --no-report",
    "Running": "--recursive --force --jobs --scheduler --port --no-browser",
}


class GroupedHelp(TyperCommand):
    """For a command with many options."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        lines = {max(each.opts, key=len): each.get_help_record(ctx) for each in self.get_params(ctx)}
        arguments = " ".join(name for name in lines if not name.startswith("-"))
        for title, flags in {"Arguments": arguments, **_GROUPS, "Other options": " ".join(lines)}.items():
            if own := [line for flag in flags.split() if (line := lines.pop(flag, None))]:
                with formatter.section(title):
                    formatter.write_dl(own)
