/** The valid and invalid datagrams that runs send, and records of their arrival. */
@NullMarked
package io.anyorder.bench.traffic;

import org.jspecify.annotations.NullMarked;
