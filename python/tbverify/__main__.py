"""`python -m tbverify` is the command, for when pip's folder of scripts is not on the PATH."""

import os
import sys

from tbverify._command import executable

os.execv(executable(), ["tbverify", *sys.argv[1:]])
