/** Tuned UDP sockets, and a proxy that imitates a bad link. */
@NullMarked
package io.anyorder.transport;

import org.jspecify.annotations.NullMarked;
