# What the Makefiles share: where things are, and how the library gets built.

ROOT := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))..)
CARGO ?= cargo
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))
# FORMULA=0 leaves out the formulas, and the command that needs them.
FORMULA ?= 1
ifeq ($(filter 0 1,$(FORMULA)),)
$(error FORMULA must be 0 or 1)
endif
WITHOUT_FORMULAS = $(filter 0,$(FORMULA))
# Each variant of the library has its own folders, so that building one does not undo another.
VARIANT = $(if $(WITHOUT_FORMULAS),-arrays)$(addprefix -,$(notdir $(CARGO_BUILD_TARGET)))
CARGO_FOLDER = $(TARGET)$(if $(WITHOUT_FORMULAS),/arrays)
# The libraries as they get installed.
DIST = $(TARGET)/dist$(VARIANT)
STATIC_LIBRARY = $(DIST)/libfastexp.a
# Linux or Darwin.
SYSTEM ?= $(shell uname -s)
# What a program that links the static library needs too.
SYSTEM_LIBS = -lpthread -ldl -lm
# This makes the linker drop the functions that such a program does not reach.
DROP_UNUSED = $(if $(filter Darwin,$(SYSTEM)),-Wl$(COMMA)-dead_strip,-Wl$(COMMA)--gc-sections)
COMMA = ,
export CARGO CC DROP_UNUSED FORMULA LDFLAGS SYSTEM SYSTEM_LIBS

# Make decides whether to call cargo, so that `make && sudo make install` works without cargo on root's PATH.
$(STATIC_LIBRARY): $(addprefix $(ROOT)/,Cargo.toml Cargo.lock build.rs include/fastexp.h packaging/link.sh) \
                   $(shell find $(ROOT)/src -name '*.rs')
	bash $(ROOT)/packaging/link.sh $(CARGO_FOLDER) $(DIST)

.DEFAULT_GOAL := all
