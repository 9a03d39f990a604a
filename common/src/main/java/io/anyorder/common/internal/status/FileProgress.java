package io.anyorder.common.internal.status;

/** A file that is under way, and how many of its bytes have left or arrived. */
public record FileProgress(String name, long done, long size) {}
