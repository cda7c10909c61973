import sys

from disredu.cli import main

sys.exit(main())
