# A relay behind Caddy, on a host of its own. The settings go in .env: see docs/relay.md.
name: ferry-relay

x-service: &service
  network_mode: host
  restart: unless-stopped
  security_opt: ['no-new-privileges:true']
  logging:
    driver: local

services:
  relay:
    <<: *service
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    entrypoint: [node, dist/relay/cli.js]
    read_only: true
    cap_drop: [ALL]
    env_file: .env
    environment:
      HOST: 127.0.0.1
      PORT: '8090'
      RELAY_TOKENS: ${RELAY_TOKENS:?Set RELAY_TOKENS in deploy/.env}
      RELAY_DATA: /home/node/relay
    # A new volume takes the owner of the folder that it covers, and this one is the image's user's own.
    volumes:
      - data:/home/node

  caddy:
    <<: *service
    image: caddy:2
    environment:
      RELAY_DOMAIN: ${RELAY_DOMAIN:?Set RELAY_DOMAIN in deploy/.env}
    volumes:
      - ./relay.Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data

volumes:
  data:
  certificates:
