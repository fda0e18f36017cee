# What the Makefiles share: where things are, and how the library gets built.

ROOT := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))..)
CARGO ?= cargo
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))
STATIC_LIBRARY = $(TARGET)/release/libfastexp.a
# What a program that links the static library needs too.
SYSTEM_LIBS = -lpthread -ldl -lm

# Make decides whether to call cargo, so that `make && sudo make install` works without cargo on root's PATH.
$(STATIC_LIBRARY): $(addprefix $(ROOT)/,Cargo.toml Cargo.lock build.rs) $(shell find $(ROOT)/src -name '*.rs')
	$(CARGO) build --release --locked --manifest-path $(ROOT)/Cargo.toml --target-dir $(TARGET)
	@touch $@

.DEFAULT_GOAL := all
