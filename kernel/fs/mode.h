/* A file's type and permissions, as stat and cpio archives give them. */
#pragma once

#define MODE_TYPE 0170000
#define MODE_FIFO 0010000
#define MODE_DEVICE 0020000
#define MODE_FOLDER 0040000
#define MODE_REGULAR 0100000
#define MODE_LINK 0120000
#define MODE_SOCKET 0140000

#define MODE_PERMISSIONS 07777
#define MODE_SET_IDS 06000
#define MODE_READ 0444
#define MODE_OWNER_WRITE 0200
#define MODE_EXECUTE 0111
