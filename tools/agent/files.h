/* Reads and writes the guest's files for a test. These return 0 or a negative errno. */
#pragma once

/* Takes the bytes of a struct piece from the port, as part of the contents of the next file. */
int files_stage(const char *payload);

/* Carries out a struct placement, and forgets the staged contents. */
int files_place(const char *payload);

/* Sends a regular file's contents. */
int files_send(const char *path);

/* Gives -EAGAIN if no program has read the file since it was placed. */
int files_check_read(const char *path);
