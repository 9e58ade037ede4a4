"""Everything for users' own files and for publishing. The core never imports it."""
