# Ferry behind Caddy, with coturn for STUN and TURN. The settings go in .env: see docs/self-hosting.md.

# coturn needs thousands of UDP ports, and Ferry's limits need the real address of each client,
# which Docker's port forwarding can hide. So all three use the host's network.
x-service: &service
  network_mode: host
  restart: unless-stopped
  security_opt: ['no-new-privileges:true']
  ulimits:
    nofile: 131072
  logging:
    driver: local

services:
  ferry:
    <<: *service
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    read_only: true
    cap_drop: [ALL]
    env_file: .env
    environment:
      HOST: 127.0.0.1
      PORT: '8080'
      TRUST_PROXY: 127.0.0.1
      P2P_STUN_SERVERS: stun:${FERRY_DOMAIN:?Set FERRY_DOMAIN in deploy/.env}:3478
      TURN_SERVERS: turn:${FERRY_DOMAIN}:3478?transport=udp,turn:${FERRY_DOMAIN}:3478?transport=tcp

  caddy:
    <<: *service
    image: caddy:2
    environment:
      FERRY_DOMAIN: ${FERRY_DOMAIN}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data

  coturn:
    <<: *service
    image: coturn/coturn:4.6
    environment:
      TURN_SECRET: ${TURN_SECRET:?Set TURN_SECRET in deploy/.env}
      TURN_EXTERNAL_IP: ${TURN_EXTERNAL_IP:-}
    volumes:
      - ./turnserver.conf:/etc/ferry/turnserver.conf:ro
    # The secret goes into a file, because every user of the host can read a command line.
    entrypoint:
      - sh
      - -ec
      - |
        umask 077
        {
          cat /etc/ferry/turnserver.conf
          echo "static-auth-secret=$$TURN_SECRET"
          [ -z "$$TURN_EXTERNAL_IP" ] || echo "external-ip=$$TURN_EXTERNAL_IP"
        } > /tmp/turnserver.conf
        exec turnserver -c /tmp/turnserver.conf --pidfile=

volumes:
  certificates:
