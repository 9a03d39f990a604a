/** The control flow, which carries messages about a main flow, and the answers to them. */
@NullMarked
package io.anyorder.protocol.internal.control;

import org.jspecify.annotations.NullMarked;
