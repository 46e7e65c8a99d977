// SPDX-License-Identifier: GPL-2.0
/*
 * This is the C half of the module. It is one compilation unit, so that the
 * headers are read only once, and so that the compiler can check Rust's
 * declarations against the definitions in helpers.c.
 */

#include <linux/module.h>

#include "older.h"
#include "shims.h"
#include "../leds/lumissil/abstractions/helpers.c"

#pragma GCC diagnostic ignored "-Wmissing-declarations"
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#pragma GCC diagnostic error "-Wint-conversion"
#pragma GCC diagnostic error "-Wpointer-sign"

#define ASSUME(condition, text) _Static_assert(condition, "leds-lumissil assumes that " text)

/* Written by translate.rs. */
#include "glue.h"

#if defined(CONFIG_ARM) && !defined(CONFIG_ARM_UNWIND)
/* The Rust half has unwind tables, which name these. Nothing calls them. */
void __aeabi_unwind_cpp_pr0(void) {}
void __aeabi_unwind_cpp_pr1(void) {}
#endif

/* Defined by module_driver!. */
int shim_load(struct module *module);
void shim_unload(void);

static int __init load(void)
{
	return shim_load(THIS_MODULE);
}
module_init(load);

static void __exit unload(void)
{
	shim_unload();
}
module_exit(unload);

/* Distributions build the pattern trigger as a module, and nothing else would load it. */
MODULE_SOFTDEP("pre: ledtrig-pattern");
