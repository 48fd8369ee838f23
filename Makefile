# For GNU make and BSD make. Cargo decides what is out of date, so every target is phony.
PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

.PHONY: all zap zaplab test test-huge bench install dist clean

all: zap zaplab

# The old copies go first, so that a failed build cannot pass for a new one.
zap zaplab:
	rm -f $@ "$(CARGO_TARGET_DIR)/release/$@"
	$(CARGO) build --release --locked --target-dir "$(CARGO_TARGET_DIR)" --bin $@
	install "$(CARGO_TARGET_DIR)/release/$@" $@

test:
	$(CARGO) test --locked

test-huge:
	$(CARGO) test --locked --test suite huge:: -- --ignored --test-threads 1

bench: all
	@benches/needs
	@CFLAGS=-DNDEBUG ONLY="$(ONLY)" $(CARGO) bench --quiet --locked --package zap-bench --features pivco -- $(FILES)

install: all
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install zap zaplab "$(DESTDIR)$(PREFIX)/bin"
	ln -sf zap "$(DESTDIR)$(PREFIX)/bin/zap-filter"
	umask 022 && ./zaplab manuals "$(DESTDIR)$(PREFIX)/share"

dist:
	CARGO="$(CARGO)" CARGO_TARGET_DIR="$(CARGO_TARGET_DIR)" sh scripts/dist

clean:
	$(CARGO) clean
	rm -f zap zaplab zap-*.tar.gz
