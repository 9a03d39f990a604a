/** The durable record of which announced files a folder has received, and which it lacks. */
@NullMarked
package io.anyorder.receiver.internal.ledger;

import org.jspecify.annotations.NullMarked;
