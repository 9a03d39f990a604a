/** What both ends of a mirror share: the index of a tree, its file, and the scan that makes it. */
@NullMarked
package io.anyorder.common.internal.mirror;

import org.jspecify.annotations.NullMarked;
