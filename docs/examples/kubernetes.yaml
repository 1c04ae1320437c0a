# Two Tenantry nodes on your PostgreSQL or MySQL and your Redis. Build the image from the
# Dockerfile, change the image and the settings below, and add an Ingress or Gateway for TLS. Then:
#
#   kubectl create secret generic tenantry \
#     --from-literal=secret-key="$(openssl rand -base64 32)" \
#     --from-literal=database-url='postgres://tenantry:PASSWORD@db.internal/tenantry' \
#     --from-literal=redis-url='redis://redis.internal' \
#     --from-literal=smtp-url='smtps://USER:PASSWORD@mail.internal' \
#     --from-literal=admin-password='THE FIRST PASSWORD OF THE SUPER-ADMIN'
#   kubectl apply -f kubernetes.yaml
#
# Keep a copy of secret-key: without it the database can't be opened.
#
# Needs Kubernetes 1.30 or later. The tests check this file against Kubernetes' schema and try its
# settings and probes on a plain process. It has not run in a cluster.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenantry
  labels:
    app.kubernetes.io/name: tenantry
spec:
  replicas: 2
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: tenantry
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tenantry
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      automountServiceAccountToken: false
      # 5 s of preStop, then up to 25 s for the requests under way, and some to spare.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: tenantry
      containers:
        - name: tenantry
          image: registry.example.com/tenantry:VERSION
          args: [serve]
          ports:
            - name: http
              containerPort: 8080
            # Has no authentication, so the Service leaves it out.
            - name: metrics
              containerPort: 9090
          env:
            - name: TENANTRY_LISTEN
              value: 0.0.0.0:8080
            - name: TENANTRY_METRICS_LISTEN
              value: 0.0.0.0:9090
            - name: TENANTRY_PUBLIC_URL
              value: https://id.example.com
            # The addresses of your ingress controller. Any pod in this range may claim to
            # speak for any client, so keep it narrow.
            - name: TENANTRY_TRUSTED_PROXIES
              value: 10.0.0.0/24
            - name: TENANTRY_MAIL_FROM
              value: Example ERP <no-reply@example.com>
            - name: TENANTRY_LOG_FORMAT
              value: json
            # Each thread takes a core and 19 MiB while it hashes a password.
            - name: TENANTRY_HASH_THREADS
              value: "2"
            - name: TENANTRY_SECRET_KEY
              valueFrom:
                secretKeyRef: { name: tenantry, key: secret-key }
            - name: TENANTRY_DATABASE_URL
              valueFrom:
                secretKeyRef: { name: tenantry, key: database-url }
            - name: TENANTRY_REDIS_URL
              valueFrom:
                secretKeyRef: { name: tenantry, key: redis-url }
            - name: TENANTRY_SMTP_URL
              valueFrom:
                secretKeyRef: { name: tenantry, key: smtp-url }
            # Read only at the very first start. Without it, a password is printed to the log.
            - name: ADMIN_EMAIL
              value: admin@example.com
            - name: ADMIN_PASSWORD
              valueFrom:
                secretKeyRef: { name: tenantry, key: admin-password, optional: true }
          # A node answers only once the database is migrated. This allows ten minutes for that.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          # Not /readyz: a restart does not bring the database back.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 3
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 2
          lifecycle:
            # SIGTERM closes the listener at once, so first let the proxies drop this pod.
            preStop:
              sleep: { seconds: 5 }
          # No CPU limit, since throttling would delay every check behind the hashing.
          resources:
            requests: { cpu: "1", memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            # Holds nothing that must last, given the database, the key and the mail server above.
            - name: data
              mountPath: /data
      volumes:
        - name: data
          emptyDir: { sizeLimit: 64Mi }
---
apiVersion: v1
kind: Service
metadata:
  name: tenantry
  labels:
    app.kubernetes.io/name: tenantry
spec:
  selector:
    app.kubernetes.io/name: tenantry
  ports:
    - name: http
      port: 80
      targetPort: http
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenantry
  labels:
    app.kubernetes.io/name: tenantry
spec:
  maxUnavailable: 1
  # While the database is away no pod is ready, which must not block draining a machine.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: tenantry
