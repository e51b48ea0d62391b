"""Why a run failed: crashes, hangs, backtraces and things that were missing."""
