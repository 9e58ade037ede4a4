"""`make test` puts this folder on the import path, so that its many short Python processes start quickly."""

import gc
import sys

gc.set_threshold(1_000_000)
sys.modules["rfc3987_syntax"] = None  # jsonschema takes two seconds to load this check, which notebooks never use
sys.modules["debugpy"] = None  # a kernel starts sooner with no debugger
