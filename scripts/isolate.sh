#!/bin/sh
# Runs a command inside the fresh network and mount namespaces that `unshare` has just made.
set -e
PATH="$PATH:/usr/sbin:/sbin"
ip link set lo up
# Named namespaces made by the tests live here, so they vanish with the run even when it is killed.
mkdir -p /run/netns 2>/dev/null || { mount -t tmpfs tmpfs /run && mkdir /run/netns; }
mount -t tmpfs tmpfs /run/netns
exec "$@"
