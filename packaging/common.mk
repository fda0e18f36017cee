# What the Makefiles share: where things are, and how the library gets built.

ROOT := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))..)
CARGO ?= cargo
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))
FOR_TARGET = $(addprefix -,$(notdir $(CARGO_BUILD_TARGET)))
# The libraries as they get installed.
DIST = $(TARGET)/dist$(FOR_TARGET)
STATIC_LIBRARY = $(DIST)/libfastexp.a
# Linux or Darwin.
SYSTEM ?= $(shell uname -s)
# What a program that links the static library needs too.
SYSTEM_LIBS = -lpthread -ldl -lm
export CARGO CC LDFLAGS SYSTEM SYSTEM_LIBS

# Make decides whether to call cargo, so that `make && sudo make install` works without cargo on root's PATH.
$(STATIC_LIBRARY): $(addprefix $(ROOT)/,Cargo.toml Cargo.lock include/fastexp.h packaging/link.sh) \
                   $(shell find $(ROOT)/src -name '*.rs')
	bash $(ROOT)/packaging/link.sh $(TARGET) $(DIST)

.DEFAULT_GOAL := all
