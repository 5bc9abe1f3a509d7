"""What the fork server imports first. It only loads code and forks, so it makes no garbage."""

import gc

gc.disable()
