/**
 * Multisets, and the codes of the paper over them. Start with {@link
 * io.anyorder.multiset.MultisetCode}.
 */
@NullMarked
package io.anyorder.multiset;

import org.jspecify.annotations.NullMarked;
