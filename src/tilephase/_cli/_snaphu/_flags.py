"""SNAPHU's flags. Each is short for configuration lines, and they take effect from left to right."""

from collections.abc import Iterator
from itertools import islice

from ._configuration import Configuration

HELP = """\
usage: tilephase snaphu [options] INFILE LINELENGTH [options]

Unwrap with tilephase, from SNAPHU's arguments, configuration files and file layouts.

  -f FILE        read a configuration file
  -C "KEY VALUE" one line of a configuration file
  -o FILE        the output, which is replaced (default: snaphu.out)
  -c FILE        coherence
  -M FILE        a mask of bytes; zero masks a pixel
  -m FILE        the interferogram's magnitude; zero masks a pixel
  -a, -A FILE    both images' amplitude or power, for a coherence if -c is left out
  --aa, --AA FILE FILE
                 the same, from two files
  -e FILE        an estimate of the unwrapped phase
  --costinfile FILE
                 costs of arcs, whose preferred differences make an estimate
  -u             INFILE is unwrapped; unwrap it anew
  -g FILE        also write labels of connected components
  -G FILE        INFILE is unwrapped; write only its labels
  -l FILE        write the settings in use
  --piece ROW COL NROW NCOL
                 unwrap only this part; rows and columns count from 1
  --nproc N      threads (default: all cores)
  -h, --help     show this text

Accepted, with no effect on the phase:
  -t -d -s -n -b -p -i -S -k -v --mst --mcf --tile --tiledir
Refused:
  -q -w --costoutfile --assemble --debug --dumpall"""

# A key alone takes the flag's next argument.
FLAGS = {
    "-o": ["OUTFILE"],
    "-c": ["CORRFILE"],
    "-M": ["BYTEMASKFILE"],
    "-m": ["MAGFILE"],
    "-a": ["AMPFILE"],
    "-A": ["PWRFILE"],
    "--aa": ["AMPFILE", "AMPFILE2"],
    "--AA": ["PWRFILE", "PWRFILE2"],
    "-e": ["ESTIMATEFILE"],
    "--costinfile": ["COSTINFILE"],
    "-u": ["UNWRAPPED_IN TRUE"],
    "-g": ["CONNCOMPFILE"],
    "-G": ["CONNCOMPFILE", "REGROWCONNCOMPS TRUE"],
    "-l": ["LOGFILE"],
    "--piece": ["PIECEFIRSTROW", "PIECEFIRSTCOL", "PIECENROW", "PIECENCOL"],
    "--nproc": ["NPROC"],
    "-t": ["STATCOSTMODE TOPO"],
    "-d": ["STATCOSTMODE DEFO"],
    "-s": ["STATCOSTMODE SMOOTH"],
    "-n": ["STATCOSTMODE NOSTATCOSTS"],
    "-b": ["BPERP"],
    "-p": ["PLPN"],
    "-i": ["INITONLY TRUE"],
    "-S": ["SINGLETILEREOPTIMIZE TRUE"],
    "-k": ["RMTMPTILE FALSE"],
    "-v": ["VERBOSE TRUE"],
    "--mst": ["INITMETHOD MST"],
    "--mcf": ["INITMETHOD MCF"],
    "--tile": ["NTILEROW", "NTILECOL", "ROWOVRLP", "COLOVRLP"],
    "--tiledir": ["TILEDIR"],
    "-w": ["WEIGHTFILE"],
    "--costoutfile": ["COSTOUTFILE"],
    "--assemble": ["ASSEMBLEONLY TRUE"],
    "--debug": ["DEBUG TRUE"],
    "--dumpall": ["DUMPALL TRUE"],
}
_HELP_FLAGS = "-h", "--help", "--info", "--copyright"


def parse(words: list[str]) -> Configuration | None:
    """None if help was asked for."""
    configuration = Configuration()
    remaining = iter(words)
    for word in remaining:
        if not word.startswith("-"):
            _set_positional(configuration, word)
            continue
        # Letters can share a dash, as in -sv, and then only the last may take an argument.
        flags = [word] if word.startswith("--") or word == "-" else [f"-{letter}" for letter in word[1:]]
        for position, flag in enumerate(flags, 1):
            if flag in _HELP_FLAGS:
                return None
            try:
                _set_flag(configuration, flag, remaining if position == len(flags) else iter(()))
            except ValueError as error:
                raise ValueError(f"{flag}: {error}") from None
    for name in "INFILE", "LINELENGTH":
        if configuration[name] is None:
            raise ValueError(f"{name} is missing; give it as an argument or in the configuration, or see -h")
    return configuration


def _set_positional(configuration: Configuration, word: str) -> None:
    unset = [name for name in ("INFILE", "LINELENGTH") if configuration[name] is None]
    if not unset:
        raise ValueError(
            f"{word} is one argument too many: INFILE is already {configuration['INFILE']}, and LINELENGTH "
            f"{configuration['LINELENGTH']}"
        )
    configuration.set(unset[0], word)


def _set_flag(configuration: Configuration, flag: str, remaining: Iterator[str]) -> None:
    if flag == "-f":
        configuration.set_file(*_take(remaining, 1))
    elif flag == "-C":
        configuration.set_line(*_take(remaining, 1))
    elif flag == "-q":
        raise ValueError("this is not supported: tilephase does not have SNAPHU's costs to add up")
    elif flag not in FLAGS:
        raise ValueError("there is no such option; see -h")
    else:
        arguments = iter(_take(remaining, sum(" " not in line for line in FLAGS[flag])))
        for line in FLAGS[flag]:
            name, _, value = line.partition(" ")
            configuration.set(name, value or next(arguments))


def _take(remaining: Iterator[str], count: int) -> list[str]:
    if len(arguments := list(islice(remaining, count))) < count:
        raise ValueError(f"it needs {'an argument' if count == 1 else f'{count} arguments'}")
    return arguments
