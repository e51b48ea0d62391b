/* Publishes the kernel's nodes, and lays out the root at boot. */
#include "kernel/fs/path.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"

#define TREE_PATH_BYTES 128
#define MODE_STICKY 01000

int publish(struct node *folder, const char *name, struct node *node)
{
	if (node) {
		node->published = true;
		node->sealed = folder->sealed;
	}
	return entry_add_new(folder, name, node) ? -ENOMEM : 0;
}

static int publish_at(const char *text, struct node *node)
{
	struct path path;
	int error = path_walk(AT_FDCWD, text, WALK_NAME | WALK_MAY_LACK | WALK_MAKE_FOLDERS, &path);

	if (!error && !path.node)
		return publish(path.folder, path.name, node);
	if (node)
		node_put(node);
	return error ? -ENOMEM : -EEXIST;
}

static struct node *create_with_ops(uint32_t mode, const struct file_ops *ops, void *context)
{
	struct node *node = node_create(mode);

	if (node) {
		node->ops = ops;
		node->context = context;
	}
	return node;
}

int tree_add_file(const char *path, const struct file_ops *ops, void *context)
{
	uint32_t permissions = (ops->read ? MODE_READ : 0) | (ops->write ? MODE_OWNER_WRITE : 0);

	return publish_at(path, create_with_ops(MODE_REGULAR | permissions, ops, context));
}

int tree_add_folder(const char *path)
{
	return publish_at(path, node_create(MODE_FOLDER | 0755));
}

int tree_add_link(const char *path, const char *target)
{
	return publish_at(path, node_create_link(target, strlen(target)));
}

int tree_add_attributes(const char *folder, const struct attribute *table, size_t count,
			void *context)
{
	char path[TREE_PATH_BYTES];
	int error = 0;

	for (size_t i = 0; i < count && !error; i++) {
		snprintf(path, sizeof(path), "%s/%s", folder, table[i].name);
		error = publish_at(path, attribute_create(&table[i], context));
	}
	return error;
}

void tree_remove(const char *path)
{
	struct path found;

	if (!path_walk(AT_FDCWD, path, WALK_NAME, &found) && found.entry)
		entry_remove_with_children(found.entry);
}

int dev_register(const char *path, unsigned major, unsigned minor, const struct file_ops *ops,
		 void *context)
{
	struct node *node = create_with_ops(MODE_DEVICE | 0666, ops, context);
	char absolute[TREE_PATH_BYTES];

	if (node) {
		node->major = (uint16_t)major;
		node->minor = (uint16_t)minor;
	}
	snprintf(absolute, sizeof(absolute), "/dev/%s", path);
	return publish_at(absolute, node);
}

static void add_sealed_folder(const char *name)
{
	ASSERT(!publish(root_node, name, node_create(MODE_FOLDER | 0555)));
	entry_find(root_node, name)->node->sealed = true;
}

static void lay_out_root(void)
{
	root_node = node_create(MODE_FOLDER | 0755);
	ASSERT(root_node);
	ASSERT(!entry_add_new(root_node, "tmp", node_create(MODE_FOLDER | MODE_STICKY | 0777)));
	ASSERT(!tree_add_folder("/dev"));
	add_sealed_folder("sys");
	add_sealed_folder("proc");
	dev_init();
	proc_init();
}
INITCALL(INIT_FILES, lay_out_root);
