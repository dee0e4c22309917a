# OpenSearch at http://localhost:9200 and Dashboards at http://localhost:5601.
# Neither asks for a password, so both listen on loopback only.
services:
  opensearch:
    image: opensearchproject/opensearch:2
    environment:
      discovery.type: single-node
      DISABLE_INSTALL_DEMO_CONFIG: "true"
      DISABLE_SECURITY_PLUGIN: "true"
      OPENSEARCH_JAVA_OPTS: -Xms2g -Xmx2g
    ulimits:
      nofile: { soft: 65536, hard: 65536 }
    ports:
      - 127.0.0.1:9200:9200
    volumes:
      - indices:/usr/share/opensearch/data
    healthcheck:
      test: curl --silent --fail http://localhost:9200/_cluster/health
      interval: 5s
      retries: 36

  dashboards:
    image: opensearchproject/opensearch-dashboards:2
    environment:
      OPENSEARCH_HOSTS: '["http://opensearch:9200"]'
      DISABLE_SECURITY_DASHBOARDS_PLUGIN: "true"
    ports:
      - 127.0.0.1:5601:5601
    depends_on:
      opensearch:
        condition: service_healthy

volumes:
  indices:
