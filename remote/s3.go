package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/logging"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

// An s3Client is set up when it is first needed, from the standard variables and files.
type s3Client struct {
	ready     sync.Once
	client    *s3.Client
	err       error
	anonymous bool
	regions   sync.Map // of the buckets that are not in the configured one
}

func (c *s3Client) setUp(ctx context.Context) {
	settings, err := config.LoadDefaultConfig(ctx, config.WithDefaultRegion("us-east-1"), config.WithLogger(logging.Nop{}), config.WithHTTPClient(awshttp.NewBuildableClient()))
	if err != nil {
		c.err = fmt.Errorf("reading the configuration for S3: %w", err)
		return
	}
	// A public bucket needs no credentials. The error is not shown, since it may quote a program's output.
	if _, err := settings.Credentials.Retrieve(ctx); err != nil {
		settings.Credentials, c.anonymous = aws.AnonymousCredentials{}, true
	}
	transport := settings.HTTPClient.(*awshttp.BuildableClient).GetTransport()
	transport.MaxIdleConnsPerHost = idleConnections
	c.client = s3.NewFromConfig(settings, func(o *s3.Options) {
		o.UsePathStyle = o.BaseEndpoint != nil // as other servers expect
		o.Retryer, o.ResponseChecksumValidation = aws.NopRetryer{}, aws.ResponseChecksumValidationWhenRequired
		o.HTTPClient = &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	})
}

// call makes a request in the bucket's region. It returns the answer that refused it, if there was one.
func (c *s3Client) call(ctx context.Context, bucket string, do func(inRegion func(*s3.Options)) error) (refusal *http.Response, _ error) {
	if c.ready.Do(func() { c.setUp(context.WithoutCancel(ctx)) }); c.err != nil {
		return nil, c.err
	}
	var region string
	inRegion := func(o *s3.Options) {
		if known, ok := c.regions.Load(bucket); ok {
			o.Region = known.(string)
		}
		region = o.Region
	}
	err := do(inRegion)
	if refusal = c.refusalOf(err); refusal != nil {
		if actual := refusal.Header.Get("X-Amz-Bucket-Region"); actual != "" && actual != region {
			c.regions.Store(bucket, actual)
			err = do(inRegion)
		}
	}
	if refusal = c.refusalOf(err); refusal != nil || err == nil {
		return refusal, nil
	} else if _, sent := errors.AsType[*url.Error](err); !sent && strings.Contains(err.Error(), "credentials") {
		err = errors.New("the credentials for S3 have expired, and could not be renewed")
	}
	return nil, withoutAddress(err)
}

// refusalOf returns the answer behind an error, with S3's code for the cause in its status.
func (c *s3Client) refusalOf(err error) *http.Response {
	answered, ok := errors.AsType[*smithyhttp.ResponseError](err)
	if !ok || answered.HTTPStatusCode() < http.StatusMultipleChoices {
		return nil
	}
	r := &http.Response{StatusCode: answered.HTTPStatusCode(), Status: answered.Response.Status, Header: answered.Response.Header, Body: http.NoBody}
	if named, ok := errors.AsType[smithy.APIError](err); ok {
		r.Status = fmt.Sprint(r.StatusCode, " ", named.ErrorCode())
	}
	if c.anonymous && r.StatusCode == http.StatusForbidden {
		r.Status += ", and no credentials were found"
	}
	return r
}

func (c *s3Client) getter(bucket, key string) getter {
	return func(ctx context.Context, byteRange, etag string) (*http.Response, error) {
		in := &s3.GetObjectInput{Bucket: &bucket, Key: &key, Range: &byteRange}
		if etag != "" {
			in.IfMatch = &etag
		}
		var out *s3.GetObjectOutput
		refusal, err := c.call(ctx, bucket, func(inRegion func(*s3.Options)) (err error) {
			out, err = c.client.GetObject(ctx, in, inRegion)
			return err
		})
		if refusal != nil || err != nil {
			return refusal, err
		}
		r := &http.Response{StatusCode: http.StatusOK, Header: http.Header{}, Body: out.Body, ContentLength: aws.ToInt64(out.ContentLength)}
		if r.Header.Set("ETag", aws.ToString(out.ETag)); out.ContentRange != nil {
			r.StatusCode = http.StatusPartialContent
			r.Header.Set("Content-Range", *out.ContentRange)
		}
		return r, nil
	}
}

// list returns the keys that start with a prefix, from all the pages of the listing.
func (c *s3Client) list(ctx context.Context, bucket, prefix string) (keys []string, _ error) {
	for in := (&s3.ListObjectsV2Input{Bucket: &bucket, Prefix: &prefix}); ; {
		var page *s3.ListObjectsV2Output
		err := retry(ctx, func() (progress bool, _ error) {
			ctx, cancel := context.WithTimeout(ctx, stallTimeout)
			defer cancel()
			refusal, err := c.call(ctx, bucket, func(inRegion func(*s3.Options)) (err error) {
				page, err = c.client.ListObjectsV2(ctx, in, inRegion)
				return err
			})
			if refusal != nil {
				return false, statusError{refusal}
			}
			return false, err
		})
		if err != nil {
			return nil, err
		}
		for _, object := range page.Contents {
			keys = append(keys, aws.ToString(object.Key))
		}
		if !aws.ToBool(page.IsTruncated) {
			return keys, nil
		} else if next := aws.ToString(page.NextContinuationToken); next == "" || next == aws.ToString(in.ContinuationToken) {
			return nil, errors.New("the server's listing is incomplete, and does not say how to go on")
		}
		in.ContinuationToken = page.NextContinuationToken
	}
}
