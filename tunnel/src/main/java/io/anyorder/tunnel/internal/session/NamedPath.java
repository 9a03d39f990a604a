package io.anyorder.tunnel.internal.session;

import io.anyorder.tunnel.internal.multipath.PathStatus;

/** A path at one moment, named by its addresses. */
public record NamedPath(String name, PathStatus status) {}
