// SPDX-License-Identifier: GPL-2.0
/*
 * An I2C adapter for the boot tests. It forwards to the bus that it sits on,
 * with the limits that its node gives:
 *
 *   max-write-len, max-read-len, max-messages   quirks, which the core enforces
 *   functionality                               the I2C_FUNC_* bits on offer
 *   secret-len, secret-errno                    a limit that it keeps to itself
 *
 * It warns of a transfer that a signal could interrupt.
 */

#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/version.h>

struct limited_i2c {
	struct i2c_adapter adapter;
	struct i2c_adapter_quirks quirks;
	struct i2c_adapter *parent;
	u32 functionality;
	u32 secret_len;
	u32 secret_errno;
};

static int limited_xfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct limited_i2c *bus = i2c_get_adapdata(adapter);

	WARN(!(current->flags & PF_KTHREAD), "a transfer in the task of %s", current->comm);
	for (int i = 0; i < count; i++)
		if (messages[i].len > bus->secret_len)
			return -bus->secret_errno;

	return i2c_transfer(bus->parent, messages, count);
}

static int limited_smbus_xfer(struct i2c_adapter *adapter, u16 address, unsigned short flags,
			      char direction, u8 command, int size, union i2c_smbus_data *data)
{
	struct limited_i2c *bus = i2c_get_adapdata(adapter);
	bool has_blocks = bus->functionality & I2C_FUNC_SMBUS_I2C_BLOCK;

	if (size != I2C_SMBUS_BYTE_DATA && !(size == I2C_SMBUS_I2C_BLOCK_DATA && has_blocks))
		return -EOPNOTSUPP;

	return i2c_smbus_xfer(bus->parent, address, flags, direction, command, size, data);
}

static u32 limited_functionality(struct i2c_adapter *adapter)
{
	struct limited_i2c *bus = i2c_get_adapdata(adapter);

	return bus->functionality;
}

static const struct i2c_algorithm plain_algorithm = {
	.master_xfer = limited_xfer,
	.functionality = limited_functionality,
};

static const struct i2c_algorithm smbus_algorithm = {
	.smbus_xfer = limited_smbus_xfer,
	.functionality = limited_functionality,
};

static u32 property_or(struct device *dev, const char *name, u32 fallback)
{
	device_property_read_u32(dev, name, &fallback);
	return fallback;
}

static int limited_probe(struct i2c_client *client)
{
	struct device *dev = &client->dev;
	struct limited_i2c *bus;

	bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);
	if (!bus)
		return -ENOMEM;

	bus->parent = client->adapter;
	bus->functionality = property_or(dev, "functionality", I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL);
	bus->secret_len = property_or(dev, "secret-len", U16_MAX);
	bus->secret_errno = property_or(dev, "secret-errno", EINVAL);
	bus->quirks.max_write_len = property_or(dev, "max-write-len", 0);
	bus->quirks.max_read_len = property_or(dev, "max-read-len", 0);
	bus->quirks.max_num_msgs = property_or(dev, "max-messages", 0);

	bus->adapter.owner = THIS_MODULE;
	bus->adapter.algo = bus->functionality & I2C_FUNC_I2C ? &plain_algorithm : &smbus_algorithm;
	bus->adapter.quirks = &bus->quirks;
	bus->adapter.dev.parent = dev;
	bus->adapter.dev.of_node = dev->of_node;
	strscpy(bus->adapter.name, "limited", sizeof(bus->adapter.name));
	i2c_set_adapdata(&bus->adapter, bus);

	return devm_i2c_add_adapter(dev, &bus->adapter);
}

static const struct of_device_id limited_of_match[] = {
	{ .compatible = "test,limited-i2c" },
	{}
};

static struct i2c_driver limited_driver = {
	.driver = {
		.name = "limited-i2c",
		.of_match_table = limited_of_match,
	},
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	.probe_new = limited_probe,
#else
	.probe = limited_probe,
#endif
};
module_i2c_driver(limited_driver);

MODULE_DESCRIPTION("I2C adapter with chosen limits, for the leds-lumissil boot tests");
MODULE_LICENSE("GPL");
