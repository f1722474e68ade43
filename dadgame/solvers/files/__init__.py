"""LP and MPS files. HiGHS parses them, once what it would misread or refuse has been rewritten."""
