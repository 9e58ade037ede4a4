"""`make test` puts this folder on the import path, so that its many short Python processes start as reliab's own do."""

import gc
import sys

gc.set_threshold(100_000)
sys.modules["rfc3987_syntax"] = None  # jsonschema takes two seconds to load this check, which notebooks never use
sys.modules["debugpy"] = None  # a kernel starts sooner with no debugger
