# SPDX-License-Identifier: GPL-2.0

TEST_PROGS := attributes.sh breathing.sh class.sh
TEST_FILES := lib.sh

include ../../lib.mk
