# shellcheck shell=bash
# Sourced at the project's top by the suites that download a system. Checkouts can share one cache.
TEST_CACHE_DIR=$(realpath -m "${TEST_CACHE_DIR:-build/cache}")
export TEST_CACHE_DIR
mkdir -p "$TEST_CACHE_DIR"
