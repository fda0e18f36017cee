# all        the libraries, in target/
# demo       a million partition numbers
# test       every test; installs missing Debian packages first
# lint       every formatter and linter
# install    under PREFIX, staged in DESTDIR; `uninstall` takes the same
# bench      fastexp beside the FLINT in FLINT_PREFIX; SECTIONS picks parts of it
# header     refreshes include/fastexp.h

include packaging/common.mk

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

VERSION := $(firstword $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml))
SONAME = libfastexp.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_LIBRARY = $(TARGET)/dist/libfastexp.so.$(VERSION)

.PHONY: all demo test lint install uninstall bench header
all: $(SHARED_LIBRARY)

# Cargo's own shared library has no soname, so that programs can run against it where it lies. The one
# to install is linked from the static library, with a soname and the header's functions as its exports.
$(SHARED_LIBRARY): $(STATIC_LIBRARY) include/fastexp.h packaging/exports.map
	@mkdir -p $(@D)
	$(CC) -shared -o $@ $(LDFLAGS) -Wl,-soname,$(SONAME),--version-script,packaging/exports.map \
	    -Wl,--gc-sections,--strip-debug,--no-undefined,-z,relro,-z,now,-z,noexecstack \
	    $$(sed -n 's/^[a-z].*[ *]\(fastexp_[a-z0-9_]*\)(.*/-Wl,-u,\1/p' include/fastexp.h) \
	    $(STATIC_LIBRARY) $(SYSTEM_LIBS)

demo:
	@$(MAKE) --no-print-directory -s -C c-examples run-partitions

test:
	bash scripts/need.sh test
	$(CARGO) test --locked
	if [ -d "$$LIBRARY_CHECKER" ]; then $(CARGO) test --locked --test library_checker -- --ignored; fi
	$(MAKE) -C c-examples test valgrind
	bash tests/install/run.sh

lint:
	bash scripts/need.sh lint
	bash scripts/lint.sh

FILL = sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|' \
           -e 's|@PC_LIBDIR@|$(subst $(PREFIX)/,$${prefix}/,$(LIBDIR))|' \
           -e 's|@PC_INCLUDEDIR@|$(subst $(PREFIX)/,$${prefix}/,$(INCLUDEDIR))|' \
           -e 's|@VERSION@|$(VERSION)|; s|@SONAME@|$(SONAME)|; s|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|'
GENERATED = pkgconfig/fastexp.pc cmake/fastexp/fastexpConfig.cmake cmake/fastexp/fastexpConfigVersion.cmake

install: all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(LIBDIR)/cmake/fastexp"
	install -m 644 include/fastexp.h include/fastexp.hpp "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 $(STATIC_LIBRARY) "$(DESTDIR)$(LIBDIR)"
	install -m 755 $(SHARED_LIBRARY) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(notdir $(SHARED_LIBRARY)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libfastexp.so"
	set -e; umask 022; for file in $(GENERATED); do \
	    $(FILL) packaging/$$(basename $$file).in > "$(DESTDIR)$(LIBDIR)/$$file"; \
	done

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/fastexp.h" "$(DESTDIR)$(INCLUDEDIR)/fastexp.hpp"
	for file in libfastexp.a libfastexp.so $(SONAME) $(notdir $(SHARED_LIBRARY)) $(GENERATED); do \
	    rm -f "$(DESTDIR)$(LIBDIR)/$$file"; \
	done
	[ ! -d "$(DESTDIR)$(LIBDIR)/cmake/fastexp" ] || rmdir "$(DESTDIR)$(LIBDIR)/cmake/fastexp"

bench: $(STATIC_LIBRARY)
	@[ -f "$(FLINT_PREFIX)/include/flint/flint.h" ] || \
	    { echo "Set FLINT_PREFIX to where FLINT 3.6 is installed; see docs/performance.md." >&2; exit 1; }
	@$(CC) -O3 -march=native -Iinclude -I"$(FLINT_PREFIX)/include" benches/compare/*.c $(STATIC_LIBRARY) \
	    -L"$(FLINT_PREFIX)/lib" -Wl,-rpath,"$(FLINT_PREFIX)/lib" -lflint -lmpfr -lgmp $(SYSTEM_LIBS) -o $(TARGET)/compare
	@$(TARGET)/compare $(SECTIONS)

header:
	REFRESH_HEADER=1 $(CARGO) test --test header the_header_is_current
