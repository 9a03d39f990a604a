package io.anyorder.cli.internal.demo;

import io.anyorder.common.internal.files.FileFormat;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The file as received. It is hashed and compared as it arrives, and never stored. */
final class Copy {
  private final Original original;
  private final int pieceSize;
  private final MessageDigest digest = FileFormat.sha256();
  private long pieces;
  private long bytes;
  private long wrongBytes;
  private @Nullable String sha256;

  Copy(Original original, int pieceSize) {
    this.original = original;
    this.pieceSize = pieceSize;
  }

  /** Pieces must come in ascending order. Skipped pieces count as missing. */
  void add(long index, byte[] piece) throws IOException {
    digest.update(piece);
    pieces++;
    bytes += piece.length;
    boolean inFile = index >= 0 && index < original.pieces(pieceSize);
    byte[] expected = inFile ? original.piece(index, pieceSize) : new byte[0];
    if (!Arrays.equals(piece, expected)) {
      for (int at = 0; at < piece.length; at++) {
        wrongBytes += at < expected.length && piece[at] == expected[at] ? 0 : 1;
      }
    }
  }

  boolean isLost() {
    return pieces == 0;
  }

  long missingBytes() {
    return Math.max(0, original.size() - bytes);
  }

  long wrongBytes() {
    return wrongBytes;
  }

  /** No piece may be added after this call. */
  String sha256() {
    if (sha256 == null) {
      sha256 = HexFormat.of().formatHex(digest.digest());
    }
    return sha256;
  }

  /** Also counts pieces, since the hash alone would accept an empty file that never arrived. */
  boolean matches(String originalSha256) {
    return pieces == original.pieces(pieceSize) && sha256().equals(originalSha256);
  }
}
