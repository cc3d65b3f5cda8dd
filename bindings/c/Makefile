# make && make install [PREFIX=/usr/local] [LIBDIR=...] [DESTDIR=...]

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PROFILE ?= release
CARGO_TARGET_DIR ?= ../../target

BUILT := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)

ifeq ($(shell uname),Darwin)
SUFFIX := dylib
SONAME := libsscodec.0.dylib
SYSTEM_LIBS := -liconv -lm
else
SUFFIX := so
SONAME := libsscodec.so.0
SYSTEM_LIBS := -lpthread -ldl -lm
endif

.PHONY: all install header

all:
	cargo build --locked --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)"

# It does not build, so that root needs no Rust.
install:
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 "$(BUILT)/libsscodec_c.a" "$(DESTDIR)$(LIBDIR)/libsscodec.a"
	install -m 755 "$(BUILT)/libsscodec_c.$(SUFFIX)" "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libsscodec.$(SUFFIX)"
	install -m 644 include/sscodec.h "$(DESTDIR)$(PREFIX)/include"
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
	    -e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' sscodec.pc.in > "$(DESTDIR)$(LIBDIR)/pkgconfig/sscodec.pc"

header:
	WRITE_HEADER=1 cargo test --locked --test header
