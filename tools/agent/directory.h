/* Lists a directory without readdir(), which would need the heap. */
#pragma once

/* Calls `visit` with the directory's descriptor and each name. Returns 0 or a negative errno. */
int visit_directory(const char *path, void (*visit)(int dir, const char *name));
