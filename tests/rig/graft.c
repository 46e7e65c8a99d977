// SPDX-License-Identifier: GPL-2.0
/*
 * Describes devices to a running kernel that takes no overlays, as Debian 13's.
 *
 * The host applies the overlay to the tree that the guest booted with. The
 * nodes that are new in the result are linked into the live tree, with no lock,
 * and become devices. Nothing counts the users of a node on such a kernel, so
 * their memory is never freed.
 */

#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_fdt.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/string.h>

#include "describe.h"

static struct device_node *grafts[256];
static unsigned int graft_count;

static struct device_node *child_named(struct device_node *parent, const char *name)
{
	struct device_node *child = parent->child;

	while (child && strcmp(child->full_name, name))
		child = child->sibling;
	return child;
}

/* A device links to its node in sysfs. */
static int show(struct device_node *node)
{
	int err = kobject_add(&node->kobj, &node->parent->kobj, "%s", node->full_name);

	for (node = node->child; node && !err; node = node->sibling)
		err = show(node);
	return err;
}

static void hide(struct device_node *node)
{
	for (struct device_node *child = node->child; child; child = child->sibling)
		hide(child);
	kobject_del(&node->kobj);
	/* The kernel's cache would still find the node by it. */
	node->phandle = 0;
}

/* Takes @node and its later siblings, last first, which is the order of an overlay's source. */
static int graft(struct device_node *node, struct device_node *live_parent)
{
	struct device_node *twin;
	int err;

	if (!node)
		return 0;
	err = graft(node->sibling, live_parent);
	if (err)
		return err;

	twin = child_named(live_parent, node->full_name);
	if (twin)
		return graft(node->child, twin);
	if (graft_count == ARRAY_SIZE(grafts))
		return -ENOSPC;

	grafts[graft_count++] = node;
	node->parent = live_parent;
	node->sibling = live_parent->child;
	/* Whoever finds the node must see it whole. */
	smp_store_release(&live_parent->child, node);
	return show(node);
}

static int add_device(struct device_node *node)
{
	struct i2c_adapter *adapter;
	struct i2c_board_info info;
	int err;

	if (!of_device_is_available(node) || !of_find_property(node, "compatible", NULL))
		return 0;

	adapter = of_find_i2c_adapter_by_node(node->parent);
	if (!adapter)
		return of_platform_device_create(node, NULL, NULL) ? 0 : -ENODEV;

	err = of_i2c_get_board_info(&adapter->dev, node, &info) ?:
	      PTR_ERR_OR_ZERO(i2c_new_client_device(adapter, &info));
	put_device(&adapter->dev);
	return err;
}

static void remove_device(struct device_node *node)
{
	struct platform_device *platform = of_find_device_by_node(node);
	struct i2c_client *client = of_find_i2c_device_by_node(node);

	if (client) {
		i2c_unregister_device(client);
		put_device(&client->dev);
	}
	if (platform) {
		of_platform_device_destroy(&platform->dev, NULL);
		put_device(&platform->dev);
	}
}

/* Takes the whole tree that one write() brings. */
static ssize_t write_tree(struct file *file, const char __user *data, size_t len, loff_t *pos)
{
	void *blob = vmemdup_user(data, len);
	unsigned int first = graft_count;
	struct device_node *root;
	int err;

	if (IS_ERR(blob))
		return PTR_ERR(blob);
	if (!of_fdt_unflatten_tree(blob, NULL, &root))
		return -EINVAL;

	err = graft(root->child, of_root);
	while (!err && first < graft_count)
		err = add_device(grafts[first++]);
	return err ?: len;
}

static const struct file_operations tree_fops = {
	.owner = THIS_MODULE,
	.write = write_tree,
};

static int remove_grafts(void *data, u64 value)
{
	while (graft_count) {
		struct device_node *node = grafts[--graft_count];

		remove_device(node);
		hide(node);
		/* The latest graft is its parent's first child. */
		WRITE_ONCE(node->parent->child, node->sibling);
	}
	return 0;
}
DEFINE_SIMPLE_ATTRIBUTE(remove_grafts_fops, NULL, remove_grafts, "%llu\n");

void add_description_files(struct dentry *folder)
{
	debugfs_create_file("tree", 0200, folder, NULL, &tree_fops);
	debugfs_create_file("remove-overlays", 0200, folder, NULL, &remove_grafts_fops);
}
