// SPDX-License-Identifier: GPL-2.0
/*
 * What the boot tests need from inside the kernel, as files in
 * /sys/kernel/debug/test-rig/. Never load this on a real system.
 */

#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/vmalloc.h>
#include <linux/workqueue.h>

#include "describe.h"

static struct dentry *folder;
static struct device *bare_parent;
static struct led_classdev *bare_leds;
static unsigned int bare_led_count;
static bool bare_leds_have_files;

/* This and leak() let the tests prove that they notice such things. */
static int warn(void *data, u64 value)
{
	WARN(1, "test-rig was asked to warn");
	return 0;
}
DEFINE_SIMPLE_ATTRIBUTE(warn_fops, NULL, warn, "%llu\n");

static int leak(void *data, u64 count)
{
	while (count--)
		if (!kstrdup("test-rig was asked to leak", GFP_KERNEL))
			return -ENOMEM;
	return 0;
}
DEFINE_SIMPLE_ATTRIBUTE(leak_fops, NULL, leak, "%llu\n");

static void do_nothing(struct work_struct *work)
{
}

/* Returns once the system's queue has run some work that is none of the driver's. */
static int run_work(void *data, u64 value)
{
	static DECLARE_WORK(work, do_nothing);

	schedule_work(&work);
	flush_work(&work);
	return 0;
}
DEFINE_SIMPLE_ATTRIBUTE(run_work_fops, NULL, run_work, "%llu\n");

/* Named as the driver's files, to weigh what sysfs spends on them. */
static struct device_attribute bare_files[] = {
	__ATTR(dots, 0444, NULL, NULL),
	__ATTR(fault, 0444, NULL, NULL),
	__ATTR(breathing, 0444, NULL, NULL),
};

static struct attribute *bare_attrs[] = {
	&bare_files[0].attr, &bare_files[1].attr, &bare_files[2].attr, NULL
};
ATTRIBUTE_GROUPS(bare);

/* Keeps this many LEDs with no driver, for the benchmark to weigh the LED core alone. */
static int set_bare_leds(void *data, u64 count)
{
	char name[32];
	int err;

	while (bare_led_count)
		led_classdev_unregister(&bare_leds[--bare_led_count]);
	vfree(bare_leds);

	/* Not kmalloc(), which would round up to a power of two. */
	bare_leds = vcalloc(count + 1, sizeof(*bare_leds));
	if (!bare_leds)
		return -ENOMEM;

	for (; bare_led_count < count; bare_led_count++) {
		/* As long as the driver's names, as the core keeps copies. */
		snprintf(name, sizeof(name), "bare-led-of-the-core::%06u", bare_led_count);
		bare_leds[bare_led_count].name = name;
		bare_leds[bare_led_count].groups = bare_leds_have_files ? bare_groups : NULL;
		err = led_classdev_register(bare_parent, &bare_leds[bare_led_count]);
		bare_leds[bare_led_count].name = NULL;
		if (err)
			return err;
	}
	return 0;
}
DEFINE_SIMPLE_ATTRIBUTE(bare_leds_fops, NULL, set_bare_leds, "%llu\n");

static int __init test_rig_init(void)
{
	bare_parent = root_device_register("test-rig");
	if (IS_ERR(bare_parent))
		return PTR_ERR(bare_parent);

	folder = debugfs_create_dir("test-rig", NULL);
	add_description_files(folder);
	debugfs_create_file("warn", 0200, folder, NULL, &warn_fops);
	debugfs_create_file("leak", 0200, folder, NULL, &leak_fops);
	debugfs_create_file("run-work", 0200, folder, NULL, &run_work_fops);
	debugfs_create_file("bare-leds", 0200, folder, NULL, &bare_leds_fops);
	debugfs_create_bool("bare-leds-have-files", 0600, folder, &bare_leds_have_files);
	return 0;
}
module_init(test_rig_init);

MODULE_DESCRIPTION("Kernel side of the leds-lumissil boot tests");
MODULE_LICENSE("GPL");
