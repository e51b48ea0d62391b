/* kernfs: adds the kernel's own files to the file tree, and creates the root directory at boot. */
#include "kernel/fs/path.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"

#define KERNFS_PATH_BYTES 128
#define S_ISVTX 01000

int publish(struct inode *dir, const char *name, struct inode *inode)
{
	if (inode) {
		inode->published = true;
		inode->sealed = dir->sealed;
	}
	return dentry_add_new(dir, name, inode) ? -ENOMEM : 0;
}

static int publish_at(const char *pathname, struct inode *inode)
{
	struct path path;
	int error =
		path_walk(AT_FDCWD, pathname, WALK_NAME | WALK_MAY_LACK | WALK_MAKE_DIRS, &path);

	if (!error && !path.inode)
		return publish(path.dir, path.name, inode);
	if (inode)
		inode_put(inode);
	return error ? -ENOMEM : -EEXIST;
}

static struct inode *create_with_ops(uint32_t mode, const struct file_ops *ops, void *context)
{
	struct inode *inode = inode_create(mode);

	if (inode) {
		inode->ops = ops;
		inode->context = context;
	}
	return inode;
}

int kernfs_add_file(const char *path, const struct file_ops *ops, void *context)
{
	uint32_t permissions = (ops->read ? S_IRUGO : 0) | (ops->write ? S_IWUSR : 0);

	return publish_at(path, create_with_ops(S_IFREG | permissions, ops, context));
}

int kernfs_add_dir(const char *path)
{
	return publish_at(path, inode_create(S_IFDIR | 0755));
}

int kernfs_add_link(const char *path, const char *target)
{
	return publish_at(path, inode_create_link(target, strlen(target)));
}

int kernfs_add_attribute(const char *path, const struct attribute *attribute, void *context)
{
	return publish_at(path, attribute_create(attribute, context));
}

int kernfs_add_attributes(const char *dir, const struct attribute *table, size_t count,
			  void *context)
{
	char path[KERNFS_PATH_BYTES];
	int error = 0;

	for (size_t i = 0; i < count && !error; i++) {
		snprintf(path, sizeof(path), "%s/%s", dir, table[i].name);
		error = kernfs_add_attribute(path, &table[i], context);
	}
	return error;
}

void kernfs_remove(const char *path)
{
	struct path found;

	if (!path_walk(AT_FDCWD, path, WALK_NAME, &found) && found.dentry)
		dentry_remove_with_children(found.dentry);
}

int dev_register(const char *path, unsigned major, unsigned minor, const struct file_ops *ops,
		 void *context)
{
	struct inode *inode = create_with_ops(S_IFCHR | 0666, ops, context);
	char absolute[KERNFS_PATH_BYTES];

	if (inode) {
		inode->major = (uint16_t)major;
		inode->minor = (uint16_t)minor;
	}
	snprintf(absolute, sizeof(absolute), "/dev/%s", path);
	return publish_at(absolute, inode);
}

static void add_sealed_dir(const char *name)
{
	ASSERT(!publish(root_inode, name, inode_create(S_IFDIR | 0555)));
	dentry_find(root_inode, name)->inode->sealed = true;
}

static void create_root(void)
{
	root_inode = inode_create(S_IFDIR | 0755);
	ASSERT(root_inode);
	ASSERT(!dentry_add_new(root_inode, "tmp", inode_create(S_IFDIR | S_ISVTX | 0777)));
	ASSERT(!kernfs_add_dir("/dev"));
	add_sealed_dir("sys");
	add_sealed_dir("proc");
	dev_init();
	proc_init();
}
INITCALL(INIT_FILES, create_root);
