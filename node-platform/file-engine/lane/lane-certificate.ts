import 'reflect-metadata';
import { hash, KeyObject, webcrypto } from 'node:crypto';
import { X509CertificateGenerator } from '@peculiar/x509';

export interface LaneCertificate {
  key: string;
  cert: string;
  fingerprint: string;
}

export function fingerprintOf(der: Uint8Array): string {
  return hash('sha256', der);
}

/** Self-signed, and kept only in memory. It is trusted by its fingerprint alone, so its name and dates mean nothing. */
export async function createLaneCertificate(): Promise<LaneCertificate> {
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
  const keys = await webcrypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const certificate = await X509CertificateGenerator.createSelfSigned(
    { name: 'CN=lane', keys: keys as CryptoKeyPair, signingAlgorithm: algorithm },
    webcrypto as Crypto,
  );
  return {
    key: KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString(),
    cert: certificate.toString('pem'),
    fingerprint: fingerprintOf(new Uint8Array(certificate.rawData)),
  };
}
