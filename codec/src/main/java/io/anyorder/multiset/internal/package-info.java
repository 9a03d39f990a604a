/** The constructions behind the multiset codes. Not part of the public interface. */
@NullMarked
package io.anyorder.multiset.internal;

import org.jspecify.annotations.NullMarked;
