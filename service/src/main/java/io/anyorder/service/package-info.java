/**
 * The daemons of anyorder, for a Java program. Start with {@link io.anyorder.service.SendService},
 * {@link io.anyorder.service.ReceiveService} or {@link io.anyorder.service.Tunnel}. What they
 * report is in the package {@code io.anyorder.status}.
 */
@NullMarked
package io.anyorder.service;

import org.jspecify.annotations.NullMarked;
