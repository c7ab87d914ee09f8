import pytest
from rich.cells import cell_len

from flows.cli import application
from flows.cli.commands import COMMANDS
from schemas.words import phrases
from tests.flow.chinese import english_in

NAMES = [command.__name__.rstrip("_") for command in COMMANDS]


def test_every_command_and_flag_is_explained_and_no_other(cli):
    cli("init", "--lang", "zh")
    listed, used = cli("--help"), {f"command.{name}" for name in NAMES}
    assert listed == cli() == cli("--lang", "zh", "-h")
    for name in NAMES:
        page = cli(name, "--help")
        assert f"\n  {name} " in listed
        assert not english_in(page + listed)
        assert max(map(cell_len, (page + listed).splitlines())) <= 80
        for argument in application()[name].assemble_argument_collection():
            assert all(flag in page for flag in argument.names)
            own = f"in.{name}.{argument.field_info.name}"
            used.add(own if own in phrases("help", "zh") else f"argument.{argument.field_info.name}")
    assert used == {key for key in phrases("help", "zh") if not key.startswith(("page.", "mistake."))}
    assert "Usage: wastegas report" in cli("report", "--help", "--lang", "en")


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["refrsh"], "没有“refrsh”这个命令。是否应为“refresh”？"),
        (["report", "--regoin", "四川"], "没有“--regoin”这个选项。是否应为“--region”？"),
        (["workbook"], "缺少 --out 的值。\n用法见 `wastegas workbook --help`。"),
        (["trace", "四川", "四川", "2020"], "VIEW 不能是“四川”。可选值：landfill_methane、"),
        (["promote", "二"], "RELEASE 不能是“二”。"),
        (["sql", "FROM", "inventory"], "多余的内容：inventory。"),
        (["report", "--out", "a", "--out", "b"], "命令的写法有误。"),
    ],
)
def test_a_mistake_in_the_flags_is_told_in_chinese(cli, words, told):
    assert told in cli(*words, "--lang", "zh", fails=True)
    assert "Error" in cli(*words, fails=True)
