/* The bits of a file mode: the type and the permissions, as in stat and in cpio archives. */
#pragma once

#define S_IFMT 0170000
#define S_IFIFO 0010000
#define S_IFCHR 0020000
#define S_IFDIR 0040000
#define S_IFREG 0100000
#define S_IFLNK 0120000
#define S_IFSOCK 0140000

#define S_IALLUGO 07777
#define S_ISUGID 06000
#define S_IRUGO 0444
#define S_IWUSR 0200
#define S_IXUGO 0111
