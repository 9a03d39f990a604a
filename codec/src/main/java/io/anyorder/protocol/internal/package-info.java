/**
 * The wire format, and the sender and receiver as state machines that are handed packets and the
 * time. Not part of the public API.
 */
@NullMarked
package io.anyorder.protocol.internal;

import org.jspecify.annotations.NullMarked;
